"""Every chart and HTML page."""
