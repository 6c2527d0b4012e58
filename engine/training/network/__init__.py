"""Training a network. Only these modules need PyTorch."""
