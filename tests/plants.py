"""Small plants for the tests of the application."""

from planning.engine.options import Options
from planning.engine.validation import validate
from planning.services import execute_run, load_plan, read_comparison, start_comparison, start_planning
from tests.support import make_dataset

QUICK = Options(iterations=50, threads=1)

# Two loaders load side by side at W, a third works apart; ON needs no trip, and nobody has GOLD.
YARD = {
    "locations": """code,kind,x,y,entrance_x,entrance_y,docks
        W,warehouse,0,5,0,0,2 / A,work_centre,100,0,,,1 / B,work_centre,-100,0,,,1
        FAR,warehouse,5000,0,,,1 / C,work_centre,5100,0,,,1""",
    "resources": "code,weight_kg,load_s / BOX,100,10 / PIN,1,1 / GOLD,1,1",
    "loaders": """code,x,y,speed_m_s,capacity_kg,tare_kg,returns
        L1,0,10,1,500,1000,no / L2,0,-10,1,500,1000,no / L3,5000,10,1,50,100,yes""",
    "stock": "location,resource,quantity / W,BOX,10 / FAR,PIN,5 / A,PIN,2",
    "demands": """code,location,resource,quantity,due
        DA,A,BOX,5,300 / DB,B,BOX,5,300 / DC,C,PIN,5,300 / ON,A,PIN,2,300 / NONE,B,GOLD,1,300""",
}


def yard(**changes):
    return make_dataset(**YARD | changes)


def every_column():
    """A dataset that fills every column, with awkward text and with rows that are in no sorted order."""
    return make_dataset(
        settings={
            "start": "2027-10-31T02:30:00.25+01:00",
            "name": "Завод «Север» <b>",
            "time_zone": "Europe/Berlin",
            "late_deliveries": "no",
            "cell_m": 2.125,
            "objective": "balanced",
            "hour_value": 1.234,
            "lead_window_h": 0.75,
            "replan_gain_percent": 12.5,
            "safety_margin_percent": 7.5,
            "origin_lat": 55.75,
            "origin_lon": -37.625,
        },
        facilities=[{"code": "F", "name": "=SUM(A1)", "outline": "POLYGON ((0 0, 9 0, 9 9, 0 0))"}, {"code": "E"}],
        locations=[
            {"code": "007", "kind": "warehouse", "x": 0.1 + 0.2, "y": -2, "facility": "F", "name": 'a\t"b"\n\\N %s'},
            {
                "code": "7",
                "kind": "work_centre",
                "x": 50,
                "y": 0,
                "entrance_x": 49,
                "entrance_y": 0,
                "docks": 3,
                "calendar": "N",
            },
        ],
        roads="code,x1,y1,x2,y2,one_way / Z,0,0,50,0,yes / ,50,0,0,0,no / A,0,0,0,9,no",
        obstacles=[{"code": "O", "outline": "POLYGON ((20 20, 29 20, 29 29, 20 20))"}],
        containers="code,name,tare_kg,slots,load_s,unload_s / DRUM,=Drum,12.5,0.25,20,0 / 01,,,,,",
        resources="""
            code,name,unit,weight_kg,volume_m3,load_s,unload_s,divisible,cargo_class,lead_time_h,receiving,price,container,per_container
            OIL,Oil,l,0.9,0.001,2,0,yes,drum,48,007,3.5,DRUM,200
            BOLT,,,0,,,,,,,,,, / PUMP,,,9,,,,,,,,,01,4 / RIG,,,90,,,,,,,,,,""",
        loaders="""
            code,name,x,y,speed_m_s,capacity_kg,tare_kg,volume_m3,available_from,available_until,returns,cargo_classes,calendar,slots
            L2,Reach,1,1,2.5,900,0,1.5,2027-10-31T02:30:00+02:00,2027-10-31T02:30:00+01:00,yes,drum|coil,N,1.5
            L1,,0,0,1,1,1,,,,,,,""",
        stock="location,resource,quantity / 7,OIL,0.5 / 007,BOLT,0 / 7,OIL,1.25",
        arrivals="location,resource,quantity,time,collect_by / 007,OIL,2,2027-10-31T04:00:00.000001,2027-11-01T04:00",
        demands="""code,location,resource,quantity,due,earliest,priority,pinned_loader,pinned_source
            D,7,OIL,1,2027-10-31T09:00,2027-10-31T08:00,2.5,L2,7""",
        bom="product,component,quantity,step / RIG,PUMP,2, / PUMP,OIL,0.125,20 / PUMP,BOLT,0.5,",
        routings="product,step,operation / PUMP,20,fill / RIG,0,=fit / PUMP,10,0010",
        capabilities="work_centre,operation,setup_s,run_s,cost / 7,fill,60,0.5,1.5 / 7,=fit,,, / 7,0010,0,1,0",
        calendars="code,name / N,Nights / A,",
        shifts="""calendar,name,days,begin,end,breaks
            N,Night,Sun-Thu,22:00,06:00,23:50-00:10|03:00-03:15:30 / A,,daily,00:00,24:00,""",
        special_days="""calendar,name,date,last_date,days,begin,end,breaks
            N,Stocktaking,2027-11-06,2027-11-28,Sat,08:00,13:00,10:00-10:15 / ,Holiday,2027-11-01,,,,,""",
        orders="""code,location,resource,quantity,due,earliest,priority
            SO,007,RIG,2,2027-11-05T09:00,2027-11-01T08:00,3""",
        closures="""code,loader,location,road,from,until,note
            ,L1,,,2027-12-01T08:00,2027-12-01T09:00,=Battery / Y,,007,,2027-12-02T08:00,, / B,,,A,2027-12-03T08:00,,""",
        corrections="location,resource,quantity,time,note / 7,OIL,-0.25,2027-12-01T08:00,Spilt",
        cancellations="demand,time,note / D,2027-12-01T08:00,Not needed",
    )


def finish(run):
    """Do a queued run in this process, and return its stored plan, validated."""
    plan = execute_run(run.pk)
    run.refresh_from_db()
    assert plan, run.error or run.state
    validate(*load_plan(plan))
    return plan


def plan_now(plant, **choices):
    return finish(start_planning(plant, QUICK, **choices))


def compare(plan):
    """Do a plan's comparison in this process, and return the saving."""
    execute_run(start_comparison(plan).run.pk)
    return read_comparison(plan).saving
