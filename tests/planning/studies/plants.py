"""Plants whose shortfalls have one cause each."""

from planning.engine.options import Options
from tests.support import make_dataset

STEPS = Options(iterations=100, threads=1)
LOADER = "code,x,y,speed_m_s,capacity_kg,tare_kg"


def shop(**tables):
    """A trip from W takes 100 s and carries one box. So DB and DC need a loader each, and either then brings DA."""
    defaults = {
        "facilities": "code,name / F,Shop 4",
        "locations": """code,kind,x,y,facility,docks
            W,warehouse,0,0,,9 / A,work_centre,100,0,F,9 / B,work_centre,0,100,F,9 / C,work_centre,-100,0,F,9""",
        "resources": "code,weight_kg / BOX,100",
        "loaders": f"{LOADER} / L1,0,0,1,100,100",
        "stock": "location,resource,quantity / W,BOX,9",
        "demands": "code,location,resource,quantity,due / DA,A,BOX,1,350 / DB,B,BOX,1,150 / DC,C,BOX,1,150",
    }
    return make_dataset(**defaults | tables)


def fleet_of(count):
    return " / ".join([LOADER, *(f"L{number},0,0,1,100,100" for number in range(1, count + 1))])
