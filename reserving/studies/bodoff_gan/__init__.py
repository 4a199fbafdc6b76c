"""Bodoff and Gan (2009), "An Analysis of the Market Price of Cat Bonds".

spread = constant + loss multiplier x expected loss, each as a share of the limit
"""
