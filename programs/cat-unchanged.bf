Copies its input where the end of input leaves the cell unchanged:
the cell is cleared before each read

,[.[-],]
