//! Comparisons with outside programs. They fail, and never skip, if one is missing.
