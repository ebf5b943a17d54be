"""What runs outside Home Assistant: the command line, the hub, the backtest, the studies and the demo."""
