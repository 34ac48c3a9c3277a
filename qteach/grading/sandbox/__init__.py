"""Running students' code in a process of its own, which holds no answers."""
