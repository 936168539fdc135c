"""Results in forms that can be cited and reproduced: JSON, tables, a snippet and a methods sentence."""
