"""What happens to a signal on its way: path loss, antennas, buildings, shadowing and fading."""
