Prints its input backwards

>,[>,]    read each byte into a cell of its own
<[.<]     walk back to the blank first cell and print on the way
