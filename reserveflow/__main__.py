from reserveflow.cli import main

main()
