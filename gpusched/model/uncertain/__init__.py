"""Uncertain times: what the user gives and asks for, the draws, the layers made of them, and the estimate."""
