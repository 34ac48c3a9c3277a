"""Making a course, or adding qteach to an nbgrader course that exists."""

from importlib.resources import files
from pathlib import Path

from qteach.course import settings
from qteach.course.folder import CONFIG_FILE, Course
from qteach.errors import QteachError
from qteach.files import write_whole


def create_course(folder: Path) -> Course:
    """Set `folder` up as a course. Its files are kept, and its configuration gains one line."""
    if folder.exists() and not folder.is_dir():
        raise QteachError(f"{folder} is a file; give a folder for the course.")
    folder.mkdir(parents=True, exist_ok=True)
    config = folder / CONFIG_FILE
    template = files(__package__).joinpath("nbgrader_config.txt").read_text()
    if not config.exists():
        course_id = "".join(c if c.isalnum() else "-" for c in folder.resolve().name)
        write_whole(config, template.replace('"queueing"', f'"{course_id}"'))
    elif b"Autograde.exporter_class" not in (kept := config.read_bytes()):
        hook = template.rpartition("\n\n")[2]
        write_whole(config, kept + f"\n\n{hook}".encode())
    course = Course(folder)
    if not (course.root / settings.FILE_NAME).exists():
        write_whole(course.root / settings.FILE_NAME, settings.TEMPLATE)
    for stage in ("source", "release", "submitted", "autograded", "feedback"):
        stage_folder = getattr(course.directory, f"{stage}_directory")
        (course.root / stage_folder).mkdir(parents=True, exist_ok=True)
    return course
