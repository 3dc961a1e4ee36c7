"""A plant whose goods travel on pallets: fifty pieces are three of them, and the forks take one."""

from tests.support import make_dataset

PALLETS = {
    "settings": {"late_deliveries": "no"},
    "locations": "code,kind,x,y / W,warehouse,0,0 / C,work_centre,100,0",
    "containers": "code,name,tare_kg,slots,load_s / PAL,Euro pallet,25,1,30",
    "resources": "code,name,unit,weight_kg,container,per_container / R,Rotor,pcs,10,PAL,20 / S,Shim,pcs,1,,",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg,slots / L1,0,0,1,2000,2000,1",
    "stock": "location,resource,quantity / W,R,200 / W,S,10",
    "demands": "code,location,resource,quantity,due / D1,C,R,50,3600",
}


def pallets(**changes):
    return make_dataset(**PALLETS | changes)


def forks(slots, kg=2000, m3=""):
    """The table `loaders`."""
    return f"code,x,y,speed_m_s,capacity_kg,tare_kg,volume_m3,slots / L1,0,0,1,{kg},2000,{m3},{slots}"
