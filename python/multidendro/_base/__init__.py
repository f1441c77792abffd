"""What every layer needs: errors, labels, numbers, files and the system."""
