"""What `ppwidgets app` puts around the Explorer."""
