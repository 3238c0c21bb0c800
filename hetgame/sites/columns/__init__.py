"""What a site file's columns say besides the position: antennas, carriers and operators."""
