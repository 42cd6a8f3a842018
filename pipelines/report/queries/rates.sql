select * from component_rates where mode = 'permanent' and weather = 'all' order by failures desc, component_class
