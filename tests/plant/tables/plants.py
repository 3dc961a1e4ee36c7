"""A small plant as files, of which each test changes a table or two."""

import pytest

from plant.tables import Refused, read_dataset

PLANT = {
    "settings": "setting,value\nstart,2027-05-10T06:00:00\ntime_zone,Europe/Berlin\n",
    "locations": "code,kind,x,y\nSTORE,warehouse,0,0\nPRESS,work_centre,300,400\n",
    "resources": "code,weight_kg,load_s,divisible\n0042,25,6,no\nOIL,1,0,yes\n",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg\nFORK1,0,0,2.5,1500,2500\n",
    "stock": "location,resource,quantity\nSTORE,0042,80\n",
    "demands": "code,location,resource,quantity,due\nN1,PRESS,0042,20,2027-05-10T07:00:00\n",
}


def write_plant(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, content in (PLANT | tables).items():
        (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(folder, **tables):
    return read_dataset(write_plant(folder, **tables))


def refusal(path):
    with pytest.raises(Refused) as caught:
        read_dataset(path)
    return caught.value


def only_mistake(folder, **tables):
    [mistake] = refusal(write_plant(folder, **tables)).mistakes
    return mistake
