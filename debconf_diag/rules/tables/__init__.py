"""Decision tables: does every input get one result?"""
