% Which kernel package a machine of a fleet gets. The table has a gap and an overlap on purpose.

input(platform, (metal; cloud)).
input(role, (web; audio)).
input(memory, 1..4096).
output(kernel).

small :- memory(M), M < 4.

kernel("linux-image-cloud-amd64") :- platform(cloud).
kernel("linux-image-rt-amd64") :- role(audio), not small.
kernel("linux-image-amd64") :- platform(metal), role(web).
