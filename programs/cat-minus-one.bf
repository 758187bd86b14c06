Copies its input where the end of input stores minus one:
adding 1 turns that into the 0 that ends the loop

,+[-.,+]
