from corrcore.ui.workspace import Workspace


def open_saved_run(space: Workspace) -> None:
    space.use(None)
