"""A package for each kind of device, behind the protocol in `base`. `registry` lists them."""
