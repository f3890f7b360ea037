# I Q
# 000 probability=0.15
1 0
# 001 probability=0.15
0 1
# 010 probability=0.15
0 -1
# 011 probability=0.15
-1 0
# 100 probability=0.1
2 2
# 101 probability=0.1
-2 2
# 110 probability=0.1
2 -2
# 111 probability=0.1
-2 -2
