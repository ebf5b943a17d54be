collect:
read:
