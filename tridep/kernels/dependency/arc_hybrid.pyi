ROLES: tuple[str, ...]
STATE_ATOMS: tuple[str, ...]
