"""A fleet on a good link, in which one thing happens at a time. So the right advice and each plan are known exactly."""
