"""Making a course, or adding qteach to an nbgrader course that exists."""

from importlib.resources import files
from pathlib import Path

from qteach.course import settings
from qteach.course.folder import CONFIG_FILE, Course
from qteach.errors import QteachError
from qteach.files import write_whole


def create_course(folder: Path) -> Course:
    """Set `folder` up as a course. Files that are already there are kept."""
    if folder.exists() and not folder.is_dir():
        raise QteachError(f"{folder} is a file; give a folder for the course.")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / CONFIG_FILE).exists():
        course_id = "".join(c if c.isalnum() else "-" for c in folder.resolve().name)
        template = files(__package__).joinpath("nbgrader_config.txt").read_text()
        write_whole(folder / CONFIG_FILE, template.replace('"queueing"', f'"{course_id}"'))
    course = Course(folder)
    if not (course.root / settings.FILE_NAME).exists():
        write_whole(course.root / settings.FILE_NAME, settings.TEMPLATE)
    for stage in ("source", "release", "submitted", "autograded", "feedback"):
        stage_folder = getattr(course.directory, f"{stage}_directory")
        (course.root / stage_folder).mkdir(parents=True, exist_ok=True)
    return course
