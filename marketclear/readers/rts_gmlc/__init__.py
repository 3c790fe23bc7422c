"""The folder of the RTS-GMLC test system, as Egret reads it."""
