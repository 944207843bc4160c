package gobillon

// IncomeEquation is log annual income, equation (12). Its reference is a single
// person of 35 to 39 with no diploma, in a town of 100,000 to 2 million.
type IncomeEquation struct {
	Constant          float64 `param:"constant" range:"[8,14]" unit:"log francs" meaning:"income: constant"`
	LongUniversity    float64 `param:"dip_univ_long" range:"[-3,3]" unit:"log francs" meaning:"income: over two years of university"`
	ShortUniversity   float64 `param:"dip_univ_2y" range:"[-3,3]" unit:"log francs" meaning:"income: two years of university"`
	HighSchool        float64 `param:"dip_high_school" range:"[-3,3]" unit:"log francs" meaning:"income: high-school diploma"`
	Vocational        float64 `param:"dip_vocational" range:"[-3,3]" unit:"log francs" meaning:"income: vocational certificate"`
	SchoolCertificate float64 `param:"dip_school_cert" range:"[-3,3]" unit:"log francs" meaning:"income: school certificate"`
	SpouseWorks       float64 `param:"spouse_works" range:"[-3,3]" unit:"log francs" meaning:"income: spouse has a job"`
	Under30           float64 `param:"age_lt30" range:"[-3,3]" unit:"log francs" meaning:"income: aged under 30"`
	Age30To34         float64 `param:"age_30_34" range:"[-3,3]" unit:"log francs" meaning:"income: aged 30 to 34"`
	Age40To49         float64 `param:"age_40_49" range:"[-3,3]" unit:"log francs" meaning:"income: aged 40 to 49"`
	From50            float64 `param:"age_50p" range:"[-3,3]" unit:"log francs" meaning:"income: aged 50 or more"`
	Rural             float64 `param:"rural" range:"[-3,3]" unit:"log francs" meaning:"income: rural area"`
	SmallTown         float64 `param:"town_lt20k" range:"[-3,3]" unit:"log francs" meaning:"income: town under 20,000"`
	MidsizeTown       float64 `param:"town_20_100k" range:"[-3,3]" unit:"log francs" meaning:"income: town of 20,000 to 100,000"`
	Paris             float64 `param:"paris" range:"[-3,3]" unit:"log francs" meaning:"income: Paris area"`
	Couple            float64 `param:"couple" range:"[-3,3]" unit:"log francs" meaning:"income: couple"`
}

// MaxValueEquation is the log of the most that a household can buy, equation (11).
type MaxValueEquation struct {
	Constant      float64 `param:"constant" range:"[-15,15]" unit:"log francs" meaning:"maximum value: constant"`
	LogIncome     float64 `param:"log_income" range:"[0,3]" unit:"elasticity" meaning:"maximum value: log income"`
	SecondaryHome float64 `param:"secondary_home" range:"[-3,3]" unit:"log francs" meaning:"maximum value: owns a second home"`
	Under30       float64 `param:"age_lt30" range:"[-3,3]" unit:"log francs" meaning:"maximum value: aged under 30"`
	Age30To34     float64 `param:"age_30_34" range:"[-3,3]" unit:"log francs" meaning:"maximum value: aged 30 to 34"`
	Age40To49     float64 `param:"age_40_49" range:"[-3,3]" unit:"log francs" meaning:"maximum value: aged 40 to 49"`
	From50        float64 `param:"age_50p" range:"[-3,3]" unit:"log francs" meaning:"maximum value: aged 50 or more"`
	Landlord      float64 `param:"landlord" range:"[-3,3]" unit:"log francs" meaning:"maximum value: lets a dwelling"`
	SpouseWorks   float64 `param:"spouse_works" range:"[-3,3]" unit:"log francs" meaning:"maximum value: spouse has a job"`
	Couple        float64 `param:"couple" range:"[-3,3]" unit:"log francs" meaning:"maximum value: couple"`
}

// MovingCostEquation is the cost of moving, equation (5).
type MovingCostEquation struct {
	Constant  float64 `param:"constant" range:"[-5,5]" unit:"sigma1" meaning:"moving cost: constant"`
	Children  float64 `param:"children_1992" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: children at the start"`
	Births    float64 `param:"births" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: births in the period"`
	Couple    float64 `param:"couple" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: couple"`
	Divorced  float64 `param:"divorced" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: divorced"`
	Under30   float64 `param:"age_lt30" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: aged under 30"`
	Age30To34 float64 `param:"age_30_34" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: aged 30 to 34"`
	Age40To49 float64 `param:"age_40_49" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: aged 40 to 49"`
	From50    float64 `param:"age_50p" range:"[-3,3]" unit:"sigma1" meaning:"moving cost: aged 50 or more"`
}

// UserCostEquation is the log of an owner's user cost per franc of value, equation (7).
type UserCostEquation struct {
	Constant      float64 `param:"constant" range:"[-5,3]" unit:"log" meaning:"user cost: constant"`
	VacancyRate   float64 `param:"vacancy_rate" range:"[-10,10]" unit:"log" meaning:"user cost: town's vacancy rate"`
	RenterShare   float64 `param:"renter_share" range:"[-3,3]" unit:"log" meaning:"user cost: town's share of renters"`
	Under30       float64 `param:"age_lt30" range:"[-3,3]" unit:"log" meaning:"user cost: aged under 30"`
	Age30To34     float64 `param:"age_30_34" range:"[-3,3]" unit:"log" meaning:"user cost: aged 30 to 34"`
	Age40To49     float64 `param:"age_40_49" range:"[-3,3]" unit:"log" meaning:"user cost: aged 40 to 49"`
	From50        float64 `param:"age_50p" range:"[-3,3]" unit:"log" meaning:"user cost: aged 50 or more"`
	Foreigner     float64 `param:"foreigner" range:"[-3,3]" unit:"log" meaning:"user cost: foreigner"`
	Unemployed    float64 `param:"unemployed" range:"[-3,3]" unit:"log" meaning:"user cost: had a job (see unemployed_as_printed)"`
	DetachedHouse float64 `param:"detached_house" range:"[-3,3]" unit:"log" meaning:"user cost: detached house"`
	Paris         float64 `param:"paris" range:"[-3,3]" unit:"log" meaning:"user cost: Paris area"`
}

// RentEquation is the log of the rent that a mover would choose, summed over
// four years: equation (9).
type RentEquation struct {
	Constant      float64 `param:"constant" range:"[0,14]" unit:"log francs" meaning:"desired rent: constant"`
	LogIncome     float64 `param:"log_income" range:"[0,1.5]" unit:"elasticity" meaning:"desired rent: log income"`
	SocioIndex    float64 `param:"socio_index" range:"[-3,3]" unit:"log francs" meaning:"desired rent: town's socio-economic index"`
	Children      float64 `param:"children_1992" range:"[-3,3]" unit:"log francs" meaning:"desired rent: children at the start"`
	Births        float64 `param:"births" range:"[-3,3]" unit:"log francs" meaning:"desired rent: births in the period"`
	Rural         float64 `param:"rural" range:"[-3,3]" unit:"log francs" meaning:"desired rent: rural area"`
	SmallTown     float64 `param:"town_lt20k" range:"[-3,3]" unit:"log francs" meaning:"desired rent: town under 20,000"`
	MidsizeTown   float64 `param:"town_20_100k" range:"[-3,3]" unit:"log francs" meaning:"desired rent: town of 20,000 to 100,000"`
	Paris         float64 `param:"paris" range:"[-3,3]" unit:"log francs" meaning:"desired rent: Paris area"`
	Divorced      float64 `param:"divorced" range:"[-3,3]" unit:"log francs" meaning:"desired rent: divorced"`
	SecondaryHome float64 `param:"secondary_home" range:"[-3,3]" unit:"log francs" meaning:"desired rent: owns a second home"`
	CivilServant  float64 `param:"civil_servant" range:"[-3,3]" unit:"log francs" meaning:"desired rent: civil servant"`
}

// PreviousRentEquation is the log of four years of rent on the first dwelling.
type PreviousRentEquation struct {
	Constant      float64 `param:"constant" range:"[8,14]" unit:"log francs" meaning:"previous rent: constant"`
	SocioIndex    float64 `param:"socio_index" range:"[-3,3]" unit:"log francs" meaning:"previous rent: town's socio-economic index"`
	Rural         float64 `param:"rural" range:"[-3,3]" unit:"log francs" meaning:"previous rent: rural area"`
	SmallTown     float64 `param:"town_lt20k" range:"[-3,3]" unit:"log francs" meaning:"previous rent: town under 20,000"`
	MidsizeTown   float64 `param:"town_20_100k" range:"[-3,3]" unit:"log francs" meaning:"previous rent: town of 20,000 to 100,000"`
	Paris         float64 `param:"paris" range:"[-3,3]" unit:"log francs" meaning:"previous rent: Paris area"`
	BuiltTo1948   float64 `param:"built_pre1948" range:"[-3,3]" unit:"log francs" meaning:"previous rent: built by 1948"`
	Built1949To74 float64 `param:"built_1949_74" range:"[-3,3]" unit:"log francs" meaning:"previous rent: built 1949 to 1974"`
	Built1975To81 float64 `param:"built_1975_81" range:"[-3,3]" unit:"log francs" meaning:"previous rent: built 1975 to 1981"`
	Rooms2        float64 `param:"rooms_2" range:"[-3,3]" unit:"log francs" meaning:"previous rent: two rooms"`
	Rooms3        float64 `param:"rooms_3" range:"[-3,3]" unit:"log francs" meaning:"previous rent: three rooms"`
	Rooms4        float64 `param:"rooms_4" range:"[-3,3]" unit:"log francs" meaning:"previous rent: four rooms"`
	Rooms5        float64 `param:"rooms_5" range:"[-3,3]" unit:"log francs" meaning:"previous rent: five rooms"`
	Rooms6OrMore  float64 `param:"rooms_6p" range:"[-3,3]" unit:"log francs" meaning:"previous rent: six rooms or more"`
}

// printedCoefficients is Tables 2 to 10, with two numbers fitted by [Calibrate].
func printedCoefficients() Coefficients {
	return Coefficients{
		Theta1: 0.0397, Theta2: 0.5243,
		Kappa: -1.5028, // fitted: the paper does not report it
		Income: IncomeEquation{
			Constant:       11.1053, // fitted: the printed one is a misprint
			LongUniversity: 0.8548, ShortUniversity: 0.6200, HighSchool: 0.4134, Vocational: 0.2716,
			SchoolCertificate: 0.4109, SpouseWorks: 0.2980, Under30: -0.1586, Age30To34: -0.0225,
			Age40To49: 0.0617, From50: 0.0144, Rural: -0.0711, SmallTown: 0.0021,
			MidsizeTown: -0.0200, Paris: 0.1649, Couple: 0.4715,
		},
		WealthSurveyIncome: IncomeEquation{
			Constant: 11.1214, LongUniversity: 0.6115, ShortUniversity: 0.5142, HighSchool: 0.2685,
			Vocational: 0.2709, SchoolCertificate: 0.2839, SpouseWorks: 0.2820, Under30: -0.4443,
			Age30To34: -0.1438, Age40To49: 0.0537, From50: -0.0413, Rural: 0.0670,
			SmallTown: 0.0634, MidsizeTown: 0.0121, Paris: 0.0766, Couple: 0.4082,
		},
		MaxValue: MaxValueEquation{
			Constant: -5.4802, LogIncome: 1.5512, SecondaryHome: 0.6706, Under30: 0.1796,
			Age30To34: 0.0814, Age40To49: -0.0919, From50: 0.2407, Landlord: 0.9330,
			SpouseWorks: -0.0213, Couple: -0.2523,
		},
		MovingCost: MovingCostEquation{
			Constant: 0.6131, Children: 0.0688, Births: -0.1419, Couple: -0.0212,
			Divorced: -0.2884, Under30: -0.5770, Age30To34: -0.1133, Age40To49: 0.3013,
			From50: 0.6699,
		},
		UserCost: UserCostEquation{
			Constant: -1.1955, VacancyRate: 1.0275, RenterShare: 0.1561, Under30: 0.0114,
			Age30To34: -0.1411, Age40To49: 0, From50: 0.1113, Foreigner: 0.0249,
			Unemployed: -0.2837, DetachedHouse: -0.0883, Paris: -0.2219,
		},
		Rent: RentEquation{
			Constant: 7.4424, LogIncome: 0.3421, SocioIndex: 0.2940, Children: 0.0677,
			Births: 0.0710, Rural: -0.1052, SmallTown: -0.0516, MidsizeTown: 0.0112,
			Paris: 0.0081, Divorced: 0.0880, SecondaryHome: -0.0399, CivilServant: 0.0240,
		},
		PreviousRent: PreviousRentEquation{
			Constant: 11.2941, SocioIndex: 0.5560, Rural: -0.2376, SmallTown: 0.0061,
			MidsizeTown: -0.0528, Paris: 0.1575, BuiltTo1948: -0.5780, Built1949To74: -0.3219,
			Built1975To81: -0.0839, Rooms2: 0.2186, Rooms3: 0.3984, Rooms4: 0.5302,
			Rooms5: 0.6568, Rooms6OrMore: 0.9153,
		},
		Sigma1: 0.1330, Sigma2: 0.5709, Sigma3: 0.3738, Sigma4: 0.4761, Sigma4Wealth: 0.5677, Sigma5: 0.7519, Sigma6: 0.5559,
		Lambda1: 0.0228, Lambda2: -0.1078, Lambda3: -0.0952, Lambda5: -0.7162, Lambda6: 0.1291,
		Rho12: -0.4904, Rho13: -0.3531, Rho23: 0.3823,
	}
}
