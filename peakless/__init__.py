"""What runs outside Home Assistant: the command line, the demo house and the release zip."""
