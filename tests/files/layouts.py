"""One small shop, written in every layout."""

TIMES = [[3, 7, 2], [6, 1, 9], [4, 4, 0], [8, 2, 5]]
DUE = [12, 30, 18, 25]

JOB_ROWS = "3 7 2\n6 1 9\n4 4 0\n8 2 5\n"
ROWS = JOB_ROWS.splitlines()
MACHINE_ROWS = "3 6 4 8\n7 1 4 2\n2 9 0 5\n"
PAIRS = "4 3\n0 3 1 7 2 2\n0 6 1 1 2 9\n0 4 1 4 2 0\n0 8 1 2 2 5\n"
HEADING = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD = f"{HEADING}  4  3  777  30  25\nprocessing times :\n{MACHINE_ROWS}"
RULE = " +++++++++\n"

SETUPS = [
    [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [3, 2, 1, 0]],
    [[0, 9, 1, 1], [2, 0, 2, 7], [3, 3, 0, 3], [0, 4, 4, 0]],
    [[0, 5, 0, 2], [1, 0, 8, 1], [6, 2, 0, 4], [9, 3, 7, 0]],
]
MATRICES = ["".join(" ".join(map(str, row)) + "\n" for row in matrix) for matrix in SETUPS]
SSD = "SSD\n" + "".join(f"M{machine}\n{matrix}" for machine, matrix in enumerate(MATRICES))

# Each is (format, text, the keywords that it needs).
LAYOUTS = {
    "taillard": ("taillard", TAILLARD, {}),
    "taillard-many": ("taillard", f"{HEADING}1 1 0 0 0\nprocessing times :\n9\n{TAILLARD}", {"pick": 2}),
    "taillard-numbers": ("taillard", f"4 3 777 0 0\n{MACHINE_ROWS}", {}),
    "taillard-numbers-many": ("taillard", f"2 1 5 0 0\n1 2\n4 3 777 0 0\n{MACHINE_ROWS}", {"pick": "2"}),
    "taillard-wrapped": ("taillard", "4 3 777 0 0\n3 6 4\n8\n7 1 4\n2\n2 9 0\n5\n", {}),
    "taillard-job-rows": ("taillard", f"4 3 777 0 0\n{JOB_ROWS}", {"rows": "jobs"}),
    "pairs-from-0": ("pairs", PAIRS, {}),
    "pairs-from-1": ("pairs", "4 3\n1 3 2 7 3 2\n1 6 2 1 3 9\n1 4 2 4 3 0\n1 8 2 2 3 5\n", {}),
    "pairs-one-line": ("pairs", "4 3\n" + PAIRS[4:].replace("\n", " "), {}),
    "reldue": ("reldue", PAIRS + "Reldue\n" + "".join(f"-1 {d} -1 -1\n" for d in DUE) + "LBCmax: 9\n", {}),
    "orlib": (
        "orlib",
        f"Two shops.\n1990 was the year.\n{RULE} instance a1\n{RULE}First 1x1\n1 1\n0 5\n"
        f"{RULE} instance b2\n{RULE}Second 4x3\n{PAIRS} +++++ END OF DATA +++++\n",
        {"pick": "B2"},
    ),
    "due-first": ("due-first", f"4\n3\n12\t30\t18\t25\t\n{JOB_ROWS}", {}),
    "ssd": ("ssd", PAIRS + SSD, {}),
    "setups-last": ("setups-last", f"4\n3\n{JOB_ROWS}{''.join(MATRICES)}", {}),
    "setups-last-machine-rows": ("setups-last", f"4 3\n{MACHINE_ROWS}{''.join(MATRICES)}", {}),
    "job-rows": ("matrix", f"4 3\n{JOB_ROWS}", {}),
    "machine-rows": ("matrix", f"4 3\n{MACHINE_ROWS}", {}),
    "sizes-on-two-lines": ("matrix", f"4\n3\n{JOB_ROWS}", {}),
    "swapped-machine-rows": ("matrix", f"3 4\n{MACHINE_ROWS}", {"rows": "machines"}),
    "swapped-job-rows": ("matrix", f"3 4\n{JOB_ROWS}", {"rows": "jobs"}),
    "one-line": ("matrix", "4 3\n" + MACHINE_ROWS.replace("\n", " "), {"rows": "machines"}),
    "comments": ("matrix", f"# a plan\n\n4 3  # jobs, machines\n\n{JOB_ROWS}", {}),
    "blocks": ("blocks", f"early:\n1 1\n5\n\nlate:\n4 3\n{JOB_ROWS}", {"pick": "late"}),
    "indexed": ("indexed", "4\n3\n777\n" + "".join(f"{j}\n{DUE[j]}\n{ROWS[j]}\n" for j in range(4)), {}),
    "keywords": ("keywords", f"jobs = 4\nmachines = 3\n\nproc_time =\n{JOB_ROWS}", {}),
    "keywords-bare-rows": ("keywords", f"JOBS 4, MACHINES 3\n{MACHINE_ROWS}", {}),
    "keywords-brackets": (
        "keywords",
        "number of jobs:4\nnumber of machines:3\nupper bound:33\ntimes:[3 6 4 8][7 1 4 2][2 9 0 5]\n",
        {},
    ),
    "keywords-model": ("keywords", f"% a plan\nnbMachines = 3 ; nbJobs = 4 ;\nduration = {TIMES};\n", {}),
    "series": ("matrix", f"1 1\n5\n4\n3\n{JOB_ROWS}2 1\n7\n8\n", {"pick": 2}),
    "series-of-pairs": ("pairs", f"{PAIRS}UB 33\n1 1\n0 5\n", {"pick": 1}),
    "named-bounds": ("matrix", f"4 3\n{JOB_ROWS}Upper bound: 33, lower bound: 30\n", {}),
    "labelled-machines": ("labelled", "M1: 3 6 4 8\nM2: 7 1 4 2\nM3: 2 9 0 5\n", {}),
    "labelled-jobs": ("labelled", "Job 1: 3 7 2\nJob 2: 6 1 9\nJob 3: 4 4 0\nJob 4: 8 2 5\n", {}),
    "labelled-names": ("labelled", "Saw: 3 6 4 8\nPress #2: 7 1 4 2\nOven: 2 9 0 5\n", {"rows": "machines"}),
}
