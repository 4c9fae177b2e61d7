"""A class of three as each course site packs it, and as its gradebook lists it.

Ann hands in twice where a site keeps both attempts. Bo keeps the file's name and adds
a PDF. Cy hands in nothing.
"""

import zipfile

import nbformat

from coursework import solved

METADATA = """submission_71:
  :submitters:
  - :name: Ann Lee
    :sid: '0041'
    :email: al1@example.edu
  :created_at: 2026-10-09 21:14:00.000000000 Z
submission_72:
  :submitters:
  - :name: Bo Núñez
    :email: bn2@example.edu
"""
GRADEBOOKS = {
    "Canvas": "Student,ID,SIS User ID,SIS Login ID,Section,"
    "Quiz (7),Toy (8),Final Score\n"
    "    Points Possible,,,,,5.00,20.00,(read only)\n"
    '"Lee, Ann",101,0041,al1,A,5,,50\n"Núñez, Bo",102,0042,bn2,A,4,,40\n'
    '"Ray, Cy",103,0043,cr3,A,3,EX,30\n',
    "Moodle": "\ufeffIdentifier,Full name,Email address,Status,Grade,Maximum Grade,"
    "Last modified (grade),Feedback comments\n"
    "Participant 101,Ann Lee,al1@example.edu,Submitted,,20.00,-,\n"
    "Participant 102,Bo Núñez,bn2@example.edu,Submitted,,20.00,-,\n"
    "Participant 103,Cy Ray,cr3@example.edu,No submission,,20.00,-,\n",
    "Blackboard": "Last Name\tFirst Name\tUsername\tStudent ID\t"
    "Quiz [Total Pts: 5 Score] |7\tToy [Total Pts: 20 Score] |8\n"
    "Lee\tAnn\ta_lee\t0041\t5\tNeeds Grading\nNúñez\tBo\tbn2\t0042\t4\t\n"
    "Ray\tCy\tlee\t0043\t3\t\n",
    "Brightspace": "OrgDefinedId,Username,Last Name,First Name,"
    "Quiz Points Grade <Numeric MaxPoints:5>,"
    "Toy Points Grade <Numeric MaxPoints:20 Weight:5>,End-of-Line Indicator\n"
    "#0041,#al1,Lee,Ann,5,,#\n#0042,#bn2,Núñez,Bo,4,,#\n#102,#cr3,Ray,Cy,3,,#\n",
    "Gradescope": "Name,SID,Email\nAnn Lee,0041,al1@example.edu\n"
    "Bo Núñez,,bn2@example.edu\nCy Ray,0043,cr3@example.edu\n",
    "Classroom": "Last Name,First Name,Email Address\nLee,Ann,al1@example.edu\n"
    "Núñez,Bo,bn2@example.edu\nRay,Cy,cr3@example.edu\n",
}


def download(site, toy):
    """Return each file's name in the site's zip, with its content."""
    early = nbformat.writes(solved(toy, "al1", memo="Early."))
    ann = nbformat.writes(solved(toy, "al1", memo="Ann's."))
    own = "def double(x):\n    return x + x"
    bo = nbformat.writes(solved(toy, "bn2", memo="Bo's.", double=own))
    attempt = "Week_4_{}_attempt_2026-10-09-{}-14-03{}".format
    return {
        "Canvas": {
            "leeann_LATE_101_998_al1.ipynb": early,
            "leeann_LATE_101_1002_al1-1.ipynb": ann,
            "nunezbo_102_1003_toy.ipynb": bo,
            "nunezbo_102_1004_notes.pdf": "%PDF",
        },
        "Moodle": {
            "Ann Lee_101_assignsubmission_file_/al1.ipynb": ann,
            "Ann Lee_101_assignsubmission_onlinetext_/onlinetext.html": "<p>Hi</p>",
            "Bo Núñez_102_assignsubmission_file/toy.ipynb": bo,
            "Bo Núñez_102_assignsubmission_file/notes.pdf": "%PDF",
            "__MACOSX/Bo Núñez_102_assignsubmission_file/._toy.ipynb": "\0",
        },
        "Blackboard": {
            attempt("a_lee", "09", "_al1.ipynb"): early,
            attempt("a_lee", "09", ".txt"): "Name: Ann Lee (a_lee)\nAssignment: Week_4",
            attempt("a_lee", "21", "_al1.ipynb"): ann,
            attempt("a_lee", "21", ".txt"): "Name: Ann Lee (a_lee)\nAssignment: Week_4",
            attempt("bn2", "10", ".ipynb"): bo,
            attempt("bn2", "10", "_notes.pdf"): "%PDF",
        },
        "Brightspace": {
            "101-55 - Ann Lee - Oct 9, 2026 914 PM/al1.ipynb": early,
            "101-55 - Ann Lee - Oct 10, 2026 1205 AM/al1.ipynb": ann,
            "101-55 - Ann Lee - Oct 9, 2026 1230 PM/al1.ipynb": early,
            "102-55 - Bo Núñez - Oct 9, 2026 800 AM/toy.ipynb": bo,
            "102-55 - Bo Núñez - Oct 9, 2026 800 AM/notes.pdf": "%PDF",
            "index.html": "<html>",
        },
        "Gradescope": {
            "assignment_9_export/submission_71/al1.ipynb": ann,
            "assignment_9_export/submission_72/toy.ipynb": bo,
            "assignment_9_export/submission_72/notes.pdf": "%PDF",
            "assignment_9_export/submission_metadata.yml": METADATA,
        },
        "Classroom": {"Week 4/toy.ipynb": ann, "Week 4/toy(1).ipynb": bo},
    }[site]


def zipped(path, files):
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path
