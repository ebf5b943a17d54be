"""A bad month: the real integration in a real Home Assistant, among hardware and people that keep going wrong."""
