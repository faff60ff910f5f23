"""What a network predicts. Each head reads the trunk's states, and has its trainer in `train/`."""
