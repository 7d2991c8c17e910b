"""What has changed, and which units stand out, beyond chance."""
