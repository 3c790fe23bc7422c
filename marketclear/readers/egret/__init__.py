"""The JSON format of Egret, by the rules of its default unit commitment model."""
