"""From a guide's battery powers to orders that the batteries' modes carry out."""
