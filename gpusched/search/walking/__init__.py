"""What the local searches share: time slices, cooling and neighbourhood control."""
