"""Case files in, validated cases out."""
