from typing import Literal, NamedTuple, get_args

Role = Literal["viewer", "operator", "engineer"]
ROLES: tuple[Role, ...] = get_args(Role)  # each has the rights of those before it


class Identity(NamedTuple):
    name: str | None  # None: a viewer on this machine who has not logged in
    role: Role

    def has(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)
