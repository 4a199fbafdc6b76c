# The quarterly review on a team's own Prefect server. Install ReserveFlow where the worker runs,
# then, with PREFECT_API_URL set:
#
#   export RESERVEFLOW_PROJECT=/absolute/path/of/the/project    # as the worker sees it
#   prefect worker start --pool reserveflow --type process
#   prefect deploy --prefect-file deployments/prefect.yaml --all
#
# docs/operations.md explains the parameters.
name: reserveflow
pull: []

deployments:
  - name: quarterly
    entrypoint: flows.quarterly.quarterly_review
    description: Values the inbox at the quarter-end before the scheduled time.
    tags: [reserveflow]
    schedules:
      - cron: "0 6 10 1,4,7,10 *"
        timezone: &timezone UTC
    parameters:
      project: "{{ $RESERVEFLOW_PROJECT }}"
      timezone: *timezone
      wait_hours: 120
      retry_minutes: 30
      allow_stale: false
    work_pool:
      name: reserveflow
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
