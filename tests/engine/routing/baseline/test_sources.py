from planning.engine.routing.baseline.sources import RadiusMemory, SourceSearch
from planning.engine.routing.baseline.tree import cells_of
from tests.support import make_scenario

SCENARIO = {
    "facilities": "code\nHOME\nNEXT\nFAR",
    "resources": "code,weight_kg\nR,1",
    "demands": "code,location,resource,quantity,due\nD,C,R,1,2027-03-01T09:00:00",
}


def searcher(locations):
    """Every warehouse holds 5. Returns the search, and a function from a quantity to the warehouses found."""
    stock = "".join(f"\n{row.split(',')[0]},R,5" for row in locations if "warehouse" in row)
    scenario = make_scenario(
        **SCENARIO,
        locations="\n".join(["code,kind,x,y,facility", *locations]),
        stock="location,resource,quantity" + stock,
    )
    places, lots = scenario.locations, scenario.lots
    search = SourceSearch(scenario, cells_of(places.x, places.y, 10), (100, 1))

    def find(quantity):
        found = search.find(0, quantity, range(len(lots)), lots.quantity)
        return sorted(places.code[lots.location[lot]] for lot in found)

    return search, find


def test_the_radius_doubles_until_the_stock_suffices_and_is_remembered():
    search, find = searcher(["C,work_centre,0,0,", "A,warehouse,30,0,", "B,warehouse,90,0,", "Z,warehouse,900,0,"])
    assert (find(5), search.memory.recall(0, 0, 0)) == (["A"], 4)
    assert (find(6), search.memory.recall(0, 0, 0)) == (["A", "B"], 16)
    assert find(1) == ["A", "B"]


def test_a_failed_search_returns_what_there_is_and_is_not_remembered():
    search, find = searcher(["C,work_centre,0,0,", "A,warehouse,30,0,", "Z,warehouse,990,0,"])
    assert (find(11), search.memory.recall(0, 0, 0)) == (["A", "Z"], 1)


def test_the_own_facility_comes_first_and_then_the_nearest_other():
    own = ["C,work_centre,100,0,HOME", "OWN,warehouse,400,0,HOME"]
    _, find = searcher([*own, "NEAR,warehouse,90,0,NEXT", "OTHER,warehouse,610,0,FAR", "X,work_centre,0,0,NEXT"])
    assert find(5) == ["OWN"]
    assert find(15) == ["NEAR", "OTHER", "OWN"]
    assert find(10) == ["NEAR", "OWN"]


def test_the_radius_halves_daily_for_its_own_centre_and_resource():
    memory = RadiusMemory()
    memory.remember(3, 7, day=2, radius=16)
    assert [memory.recall(3, 7, day) for day in (1, 2, 3, 4, 400)] == [16, 16, 8, 4, 1]
    assert (memory.recall(3, 8, 2), memory.recall(4, 7, 2)) == (1, 1)
