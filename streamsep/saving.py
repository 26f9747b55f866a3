from streamsep.files.saving import check_target, replacing

__all__ = ["check_target", "replacing"]
