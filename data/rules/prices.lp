% Made-up prices for the parts of car.lp. The other parts are included.

#minimize { 1800, pack : pack(l); 900, pack : pack(dl); 2500, frame : frame(conv); 400, frame : frame(sedan) }.
#minimize { 1500, engine : engine(l); 700, engine : engine(m); 120, battery : battery(l); 60, battery : battery(m) }.
#minimize { 300, aircond : aircond(ac1); 650, aircond : aircond(ac2); 80, glass : glass(tinted); 90, opener : opener(auto) }.
