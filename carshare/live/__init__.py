"""Live service: requests answered first come, first served, and policies that relocate without foresight."""
