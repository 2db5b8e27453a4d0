read_frame = read_table = None
