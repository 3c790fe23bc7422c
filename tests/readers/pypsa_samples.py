"""Invented PyPSA networks as the files of a CSV folder, with the results of PyPSA 1.4.0 and HiGHS."""

GRID = {
    "network": "name,pypsa_version\nInvented grid,1.4.0",
    "snapshots": """,snapshot,objective,stores,generators
        0,2026-03-01 00:00:00,0.5,0.5,0.5
        1,2026-03-01 00:30:00,0.5,0.5,0.5
        2,2026-03-01 01:00:00,0.5,0.5,0.5""",
    "buses": "name,v_nom,carrier,x\nW,380,AC,7.5\nE,380,AC,9.25\n3,110,AC,8\nisle,1,DC,6",
    "lines": """name,bus0,bus1,type,x,s_nom,s_max_pu,length,num_parallel
        1,W,E,Al/St 240/40 4-bundle 380.0,1,100,0.7,80,2
        2,W,E,,25,60,1,0,1""",
    "transformers": """name,bus0,bus1,type,x,s_nom,tap_ratio,tap_position,phase_shift
        1,W,3,,0.1,45,1.05,0,-1.5
        T,E,3,160 MVA 380/110 kV,0,0,1,3,0""",
    "generators": """name,bus,p_nom,marginal_cost,carrier,sign,ramp_limit_up,p_init,e_sum_max,active
        coal,W,200,20.5,coal,1,0.2,30,inf,True
        gas,E,200,61,gas,1,,,inf,True
        hydro,3,40,2,water,1,,,25,True
        wind,isle,90,0.5,wind,1,,,inf,True
        smelter,W,15,-35,,-1,,,inf,True
        retired,E,500,1,coal,1,,,inf,False""",
    "generators-p_max_pu": ",wind\n0,0.9\n1,0.15\n2,0.4",
    "loads": "name,bus,p_set\ngas,E,0\ntown,3,70\nport,isle,20",
    "loads-p_set": ",gas\n0,40\n1,150\n2,110",
    "links": """name,bus0,bus1,p_nom,p_min_pu,efficiency,marginal_cost
        cable,isle,E,30,-1,0.95,1
        spur,isle,W,10,0,0.9,0.25""",
}
GRID_COST = 6457.819252
GRID_PRICES = [[50.6919, 50.6919, 50.6919, 0.5], [61.0, 61.0, 61.0, 56.95], [20.5, 61.0, 50.6919, 56.95]]

STORAGE = GRID | {
    "storage_units": """name,bus,p_nom,max_hours,efficiency_store,efficiency_dispatch,standing_loss,\
state_of_charge_initial,cyclic_state_of_charge,inflow,marginal_cost
        battery,E,20,0.75,0.9,0.85,0.1,4,False,0,1
        lake,3,10,2,1,0.9,0,0,True,3,0""",
    "stores": "name,bus,e_nom,e_min_pu,e_initial,marginal_cost\ntank,isle,8,0.25,3,0.5",
}
STORAGE_COST = 5674.095976
STORAGE_PRICES = [[50.6919, 50.6919, 50.6919, 0.5], [61.0, 61.0, 61.0, 56.95], [20.5, 61.0, 50.6919, 56.95]]

UNITS = {
    "snapshots": "name\n1\n2\n3\n4\n5",
    "buses": "name\nA",
    "generators": """name,bus,p_nom,committable,p_min_pu,marginal_cost,start_up_cost,shut_down_cost,\
stand_by_cost,min_up_time,min_down_time,up_time_before,down_time_before,ramp_limit_up,ramp_limit_down,\
ramp_limit_start_up,ramp_limit_shut_down,p_init
        base,A,100,True,0.4,20,500,70,50,0,2,1,0,0.25,0.3,0.5,0.6,45
        dear,A,50,True,0.2,90,0,35,10,3,0,1,0,,,,,
        cold,A,60,True,0.5,10,120,0,0,0,3,1,2,,,,,
        swift,A,40,True,0.5,30,60,0,5,0,0,1,0,0.6,0.6,0.9,0.9,
        backup,A,300,False,0,200,0,0,0,0,0,1,0,,,,,""",
    "generators-p_max_pu": ",cold\n1,1\n2,1\n3,0.9\n4,1\n5,0.1",
    "loads": "name,bus\ntown,A",
    "loads-p_set": ",town\n1,130\n2,190\n3,95\n4,170\n5,120",
}
UNITS_COST = 16255.0


def write_folder(folder, files):
    folder.mkdir(exist_ok=True)
    for stem, text in files.items():
        lines = [line.strip() for line in text.splitlines()]
        (folder / f"{stem}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder
