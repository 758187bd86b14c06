Copies its input where the end of input stores 0 (the default)

,[.,]
