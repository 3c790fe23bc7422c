from marketclear.network.records import *  # TEMP
