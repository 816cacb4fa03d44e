"""Files in, validated observations out."""
