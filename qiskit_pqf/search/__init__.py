"""From an angle to the entries z and y of a unitary. Private."""
