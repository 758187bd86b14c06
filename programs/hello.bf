Prints a greeting

++++++++ ++[                 ten times add to four cells
  > +++++++                  70 for the capital
  > ++++++++++               100 for the small letters
  > +++                      30 for the space and the marks
  > +                        10 for the line end
  <<<< -
]
> ++ .                       H
> + . +++++++ .. +++ .       ello
> ++++++++++++++ .           the comma
------------ .               the space
< ++++++++ . -------- .      wo
+++ . ------ . -------- .    rld
> + .                        the exclamation mark
> .                          the line end
