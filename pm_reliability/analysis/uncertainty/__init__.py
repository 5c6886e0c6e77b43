"""What unsure rates do to the figures. Advice uses none of this."""
