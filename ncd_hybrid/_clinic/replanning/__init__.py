"""What an earlier plan means for the next one."""
