"""The direct economic dispatch of one period, shared by auctions and unit commitment."""
