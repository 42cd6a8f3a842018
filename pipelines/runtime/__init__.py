"""What every command needs: the console, child processes, and limits of time and memory."""
